/**
 * A sort value that its attribute's type cannot hold exactly, such as `NaN`, or text in a column of numbers. It passes
 * from a SQL store through a cursor and back, in that database's own notation.
 */
export class StoredKey {
  constructor(readonly stored: string) {}
}
