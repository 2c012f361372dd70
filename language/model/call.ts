/** A use of a policy, format or generator. Arguments are by name; one without a fixed default may be absent. */
export interface Call {
  name: string;
  args: Record<string, number | undefined>;
}
