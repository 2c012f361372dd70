import type { Transfer } from '../transfers.js';

/** One piece of a loop, and its transfers unless its keep is skipped. */
export interface BufferedPiece {
  time: number;
  transfer?: Transfer;
}

/** The definition of `buffered`: a tile is filled once the one that last had its buffer is done and drained. */
export function bufferedTime(pieces: readonly BufferedPiece[], buffers: number): number {
  const visits: { done: number; drain: number }[] = [];
  let port = 0;
  let done = 0;
  const drain = (visit?: (typeof visits)[number]): void => {
    if (visit) port = Math.max(port, visit.done) + visit.drain;
  };
  for (const { time, transfer } of pieces) {
    if (transfer) {
      drain(visits[visits.length - buffers]);
      port += transfer.fill;
    }
    done = Math.max(done, transfer ? port : 0) + time;
    if (transfer) visits.push({ done, drain: transfer.drain });
  }
  visits.slice(-buffers).forEach(drain);
  return Math.max(port, done);
}
