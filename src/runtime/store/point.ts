/** A float is a number and an int a bigint. */
export type FieldValue = number | bigint | string | boolean | { readonly uint: bigint };

export interface Point {
  readonly bucket: string;
  readonly measurement: string;
  readonly tags: Readonly<Record<string, string>>;
  readonly fields: Readonly<Record<string, FieldValue>>;
  /** Nanoseconds since 1970. */
  readonly time: bigint;
}
