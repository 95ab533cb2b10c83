import { useMutation, useQuery } from '@tanstack/react-query';
import axios from 'axios';
import createDebug from 'debug';
import { request } from 'graphql-request';
import { getLogger } from 'hindlog';
import loglevel from 'loglevel';
import { useState } from 'react';
import { Link, Outlet } from 'react-router';
import { createScanner } from 'some-library';
import { z } from 'zod';
import { createLibraryWorker } from './library-worker.js';
import { logger as pino } from './log-pino.js';

const log = getLogger('shop');
const debug = createDebug('shop:coupons');
const api = axios.create({ baseURL: '/api', headers: { Authorization: 'Bearer PRIVATE-token-0123456789' } });
const Shelves = z.object({ shelves: z.array(z.object({ count: z.number() })) });
const prices = { tea: { cents: 450 } };

export function Layout() {
  return (
    <>
      <nav>
        {['', 'basket', 'orders', 'help', 'stock', 'account'].map((name) => (
          <Link key={name} id={`to-${name || 'home'}`} to={`/${name}?patient=PRIVATE-link`}>
            PRIVATE-label
          </Link>
        ))}
        <a id="leave" href="/elsewhere">
          Leave
        </a>
      </nav>
      <Outlet />
    </>
  );
}

export const Failed = () => <p id="failed">Sorry</p>;

function addUp(items) {
  log.debug('adding up %d items', items.length);
  log.info('the basket is ready');
  log.warn('prices are an hour old');
  console.log('opening the till');
  return items.reduce((sum, item) => sum + prices[item].cents, 0);
}

function printReceipt() {
  throw new Error('the printer is not set up');
}

function checkOut() {
  setTimeout(printReceipt, 50);
  addUp(['tea', 'cake']);
}

function applyCoupon() {
  debug('trying coupon %s', 'SPRING');
  loglevel.getLogger('coupons').debug('rules loaded', { count: 0 });
  loglevel.getLogger('coupons').error('applying the coupon failed', new Error('no rule for the coupon'));
}

function signIn() {
  const session = pino.child({ part: 'session' });
  session.debug({ tokens: { refresh: 'PRIVATE-refresh' } }, 'renewing for %s', 'user 7');
  session.error({ err: new Error('the session has ended') }, 'signing in failed');
}

function search() {
  const controller = new AbortController();
  fetch('/api/slow?q=PRIVATE-search', { signal: controller.signal }).catch(() => {});
  controller.abort('user left');
}

export function Home() {
  const buttons = {
    checkout: checkOut,
    coupon: applyCoupon,
    signin: signIn,
    search,
    scan: () => createScanner().scan({}),
    pages: () => createScanner(createLibraryWorker()).scan({ type: 'photo' }),
  };
  return Object.entries(buttons).map(([id, onClick]) => (
    <button key={id} id={id} onClick={onClick}>
      {id}
    </button>
  ));
}

export function Basket() {
  const [basket] = useState();
  return <p>{basket.items.length}</p>;
}

export const loadOrders = () => api.get('/orders', { params: { email: 'PRIVATE-email' } });

export function loadSettings() {
  throw new Error('the settings are of an unknown version');
}

export function Stock() {
  const queryFn = async () => Shelves.parse((await api.get('/stock')).data);
  const { isError } = useQuery({ queryKey: ['stock', 'PRIVATE-key'], queryFn, retry: 1, retryDelay: 10 });
  return isError ? <Failed /> : null;
}

async function refill(diagnosis) {
  const url = `${location.origin}/graphql`;
  await request(url, 'query Me { me }');
  await request(url, 'query Prescriptions { prescriptions }');
  await request(url, 'mutation Refill($for: String) { refill(for: $for) }', { for: diagnosis });
}

export function Account() {
  const [address, setAddress] = useState('');
  const saving = useMutation({
    mutationFn: (data) => api.post('/address', data, { params: { name: 'PRIVATE-name' } }),
  });
  const refilling = useMutation({ mutationFn: refill });
  // These are still open when the user leaves.
  useQuery({ queryKey: ['news'], queryFn: () => fetch('/api/slow'), retry: false });
  useQuery({ queryKey: ['offers'], queryFn: () => api.get('/slow'), retry: false });
  return (
    <main>
      <input id="address" value={address} onChange={(event) => setAddress(event.target.value)} />
      <button id="save" onClick={() => saving.mutate({ address })}>
        Save
      </button>
      <button id="consent" onClick={() => api.put('/consent', { diagnosis: 'PRIVATE-diagnosis' })}>
        Agree
      </button>
      <button id="refill" onClick={() => refilling.mutate('PRIVATE-diagnosis')}>
        Refill
      </button>
    </main>
  );
}
