// A pharmacy's site, with a fault behind most links and buttons. The manual's recipes give it the rest of its files.
import './log-console.js';
import './log-debug.js';
import './log-loglevel.js';
import { createBrowserRouter } from 'react-router';
import { Account, Basket, Failed, Home, Layout, loadOrders, loadSettings, Stock } from './pages.jsx';

export const router = createBrowserRouter([
  {
    Component: Layout,
    HydrateFallback: () => null,
    children: [
      { index: true, Component: Home },
      { path: 'basket', Component: Basket, ErrorBoundary: Failed },
      { path: 'orders', loader: loadOrders, element: null, ErrorBoundary: Failed },
      { path: 'settings', loader: loadSettings, element: null, ErrorBoundary: Failed },
      { path: 'help', lazy: () => import('./help.jsx'), ErrorBoundary: Failed },
      { path: 'stock', Component: Stock },
      { path: 'account', Component: Account },
    ],
  },
]);
