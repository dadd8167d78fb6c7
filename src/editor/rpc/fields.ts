// Describes a message once, for the compiler and for the side that receives it.

export interface Field<T> {
  /** Its Lua type, with `?` if it may be absent. */
  type: string;
  /** Of a record. */
  fields?: Fields;
  /** Of a list. */
  items?: Field<unknown>;
  /** Never set: it carries the TypeScript type. */
  carries?: { value: T };
}
export type Fields = Record<string, Field<unknown>>;

export type TypeOf<F> = F extends Field<infer T> ? T : never;
export type Shape<F extends Fields> = { [K in keyof F as undefined extends TypeOf<F[K]> ? never : K]: TypeOf<F[K]> } & {
  [K in keyof F as undefined extends TypeOf<F[K]> ? K : never]?: TypeOf<F[K]>;
};

export const string: Field<string> = { type: "string" };
export const number: Field<number> = { type: "number" };
export const boolean: Field<boolean> = { type: "boolean" };
export const anything: Field<unknown> = { type: "any?" };
export const oneOf = <T extends string>(): Field<T> => ({ type: "string" });
/** A table whose inside only the compiler checks. */
export const table = <T extends object>(): Field<T> => ({ type: "table" });
export const record = <F extends Fields>(fields: F): Field<Shape<F>> => ({ type: "table", fields });
export const list = <T>(items: Field<T>): Field<T[]> => ({ type: "table", items });
export const optional = <T>(field: Field<T>): Field<T | undefined> => ({ ...field, type: `${field.type}?` });
