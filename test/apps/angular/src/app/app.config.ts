import { provideHttpClient } from '@angular/common/http';
import { provideZoneChangeDetection, provideZonelessChangeDetection } from '@angular/core';

export const appConfig = {
  providers: [
    provideHttpClient(),
    'Zone' in globalThis ? provideZoneChangeDetection() : provideZonelessChangeDetection(),
  ],
};
