import { HttpClient } from '@angular/common/http';
import { ApplicationRef, Component, inject, NgZone } from '@angular/core';
import { checkOut } from './checkout';
import { connect, log, mode, readRing } from './logging';
import type { Api } from './resize.worker';

/** What the test reads. */
const probe = { checks: 0, finished: 0, inZone: {} as Record<string, boolean>, readRing };

function fail(name: string): never {
  log.debug(`before the ${name} error`);
  throw new RangeError(name);
}

@Component({
  selector: 'app-root',
  template: `
    <p>{{ total }}</p>
    @for (name of names; track name) {
      <button [id]="name" (click)="run(name)">{{ name }}</button>
    }
  `,
})
export class App {
  private zone = inject(NgZone);
  private http = inject(HttpClient);
  private worker = new Worker(new URL('./resize.worker', import.meta.url), { type: 'module', name: mode });
  private remote = connect<Api>(this.worker);
  private broken = false;

  private steps: Record<string, () => unknown> = {
    click: () => {},
    fetch: () => fetch('/api/items'),
    xhr: () =>
      new Promise((resolve) => {
        const request = Object.assign(new XMLHttpRequest(), { onload: resolve });
        request.open('GET', '/api/items');
        request.send();
      }),
    action: () => log.action('load', {}, () => this.load('action')),
    track: () => log.track(() => this.load('track')),
    wrap: () => this.remote.half(8).then(() => this.noteZone('after wrap')),
    checkout: checkOut,
    http: () => void this.http.post('/missing?name=PRIVATE', { address: 'PRIVATE' }).subscribe(),
    handler: () => fail('handler'),
    template: () => (this.broken = true),
    promise: () => void Promise.resolve().then(() => fail('promise')),
    timer: () => new Promise((resolve) => setTimeout(() => (resolve(0), fail('timer')))),
    outside: () => this.zone.runOutsideAngular(() => void Promise.resolve().then(() => fail('outside'))),
    worker: () => this.worker.postMessage('fail'),
  };
  names = Object.keys(this.steps);

  constructor() {
    Object.assign(window, { probe, zone: this.zone, app: inject(ApplicationRef) });
  }

  get total() {
    // The bound turns endless change detection into a wrong count.
    if (++probe.checks < 300) log.debug('reading the total');
    if (!this.broken) return 12;
    this.broken = false;
    return fail('template');
  }

  run(name: string) {
    let result;
    try {
      result = this.steps[name]();
    } finally {
      Promise.resolve(result).then(() => probe.finished++);
    }
  }

  private noteZone(place: string) {
    probe.inZone[place] = 'Zone' in globalThis && NgZone.isInAngularZone();
  }

  private async load(name: string) {
    this.noteZone(`in ${name}`);
    await fetch('/api/items');
    this.noteZone(`after an await in ${name}`);
  }
}
