/** A use of a policy, format or generator. Arguments are by name; one without a fixed default may be absent. */
export interface Call {
  name: string;
  args: Record<string, number | undefined>;
  /** For data that comes in blocks: their size in each rank. */
  block?: number[];
}
