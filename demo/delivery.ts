import type { Ring } from 'hindlog';
import { ship } from 'hindlog/http';

const REFRESH = 200;

/** Ships the ring to the demo's collector, and shows the collector's switch and how far delivery has got. */
export function showDelivery(ring: Ring, container: HTMLElement): void {
  // Short waits, so that a visitor sees it catch up.
  const shipper = ship(ring, { url: '/logs', interval: 500, maxBackoff: 2000 });

  const toggle = Object.assign(document.createElement('input'), { id: 'collector', type: 'checkbox', role: 'switch' });
  const label = document.createElement('label');
  label.append(toggle, 'Collector online');
  const progress = Object.assign(document.createElement('progress'), { ariaLabel: 'Records delivered' });
  const status = Object.assign(document.createElement('small'), { id: 'delivered', role: 'status' });
  const panel = document.createElement('div');
  panel.append(label, progress, status);
  Object.assign(panel.style, { display: 'grid', gap: '4px' });
  Object.assign(label.style, { display: 'flex', alignItems: 'center', gap: '6px' });
  progress.style.width = '100%';
  container.append(panel);

  /** The switch is the server's, so other tabs may have moved it. */
  async function askCollector(query?: string): Promise<void> {
    try {
      const response = await fetch(`/collector?${query ?? ''}`, { method: query ? 'PUT' : 'GET' });
      toggle.checked = ((await response.json()) as { online: boolean }).online;
    } catch {
      toggle.checked = false;
    }
  }
  toggle.onchange = () => askCollector(toggle.checked ? 'online' : 'offline');
  addEventListener('focus', () => void askCollector());
  void askCollector();

  function show(): void {
    const { sent, pending, failuresInARow } = shipper.stats();
    Object.assign(progress, { max: sent + pending || 1, value: pending ? sent : sent || 1 });
    const rest = pending ? `${pending} waiting in the ring${failuresInARow ? ', trying again' : ''}` : 'none waiting';
    const text = `${sent} delivered, ${rest}`;
    // A screen reader would announce the same text again.
    if (status.textContent !== text) status.textContent = text;
  }
  show();
  setInterval(show, REFRESH);
}
