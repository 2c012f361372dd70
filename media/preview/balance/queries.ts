import type { ReportQueries } from '../view.js';

export const balanceQueries: ReportQueries = ({ outline }) =>
  outline.parallels.map((loop) => ({ kind: 'balance', loop }));
