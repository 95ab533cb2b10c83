// Fails one request with each common client, and logs its error in each way.
import { ApolloClient, gql, HttpLink, InMemoryCache } from '@apollo/client';
import { createTRPCUntypedClient, httpLink } from '@trpc/client';
import { Client, fetchExchange } from '@urql/core';
import axios from 'axios';
import { request } from 'graphql-request';
import { getLogger } from 'hindlog';
import { captureConsole, start } from 'hindlog/browser';
import jQuery from 'jquery';
import ky from 'ky';
import { ofetch } from 'ofetch';
import { lastValueFrom } from 'rxjs';
import { ajax } from 'rxjs/ajax';
import superagent from 'superagent';
import wretch from 'wretch';

const body = { address: 'PRIVATE-address' };
const mutation = 'mutation Refill($address: String) { refill(address: $address) }';
const clients = {
  axios: (url) => axios.post(url, body),
  ky: (url) => ky.post(url, { json: body }),
  ofetch: (url) => ofetch(url, { method: 'POST', body }),
  superagent: (url) => superagent.post(url).send(body),
  wretch: (url) => wretch(url).post(body).json(),
  jQuery: (url) => jQuery.post(url, body),
  RxJS: (url) => lastValueFrom(ajax.post(url, body)),
  'graphql-request': (url) => request(url, mutation, body),
  Apollo: (uri) =>
    new ApolloClient({ cache: new InMemoryCache(), link: new HttpLink({ uri }) }).mutate({
      mutation: gql(mutation),
      variables: body,
    }),
  async urql(url) {
    throw (await new Client({ url, exchanges: [fetchExchange] }).mutation(mutation, body)).error;
  },
  tRPC: (url) => createTRPCUntypedClient({ links: [httpLink({ url })] }).mutation('refill', body),
};

const records = [];
start({ console: false, ring: false, sinks: [{ write: (record) => records.push(record) }] });
captureConsole();

window.failWith = async (name, path) => {
  try {
    await clients[name](`${location.origin}${path}?name=PRIVATE-name`);
  } catch (error) {
    getLogger('app').error('it failed', error);
    console.error('it failed', error);
    void Promise.reject(error);
    await new Promise((heard) => addEventListener('unhandledrejection', heard, { once: true }));
  }
  return JSON.stringify(records.splice(0));
};
