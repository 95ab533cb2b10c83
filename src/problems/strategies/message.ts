// Any other error: its name and the shape of its message, or what the engines' words for it have in common.

import { byShape, type Strategy } from '../fingerprint.js';
import { engineWording, logCallOf, NETWORK_ERROR, shapeOf } from '../message.js';

export const byMessage: Strategy = ({ record, error, frame, depth }) => {
  if (!error) return undefined;
  const wording = engineWording(error);
  // A failed request says nothing of what it was for, and the call that logged it does.
  const isVague = wording ? wording.kind === NETWORK_ERROR : !frame;
  const call = isVague && !depth ? logCallOf(record) : '';
  if (!wording) return byShape(error.name + call, shapeOf(error.message), frame);
  const { kind, property, object } = wording;
  const byObject = `${kind}${call}\nof ${object}`;
  return property ? { key: `${kind}${call}\n${property}`, aliases: object ? [byObject] : [] } : { key: byObject };
};
