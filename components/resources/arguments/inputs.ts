// Lets a schema describe arguments that may be outputs of other resources, whose values come later.
import type * as pulumi from "@pulumi/pulumi";
import { z } from "zod";
import { wording } from "../../core/issues";

/** Stands for an output or a promise while the plain arguments around it are checked. */
export const PENDING = Symbol("pending");

/** The message of the branch of `input` that is for pending values. Users never see it. */
export const NOT_PENDING = "is not pending";

/** What a schema gives for a pending value: the schema that its value must pass. */
export class Later {
  constructor(readonly schema: z.ZodType) {}
}

type Inputs<Shape extends Record<string, z.ZodType>> = {
  [Key in keyof Shape]: z.ZodType<
    pulumi.Input<Exclude<z.output<Shape[Key]>, undefined>> | Extract<z.output<Shape[Key]>, undefined>
  >;
};

function withInputsInside(schema: z.ZodType): z.ZodType {
  if (schema instanceof z.ZodObject) return schema.safeExtend(inputs(schema.shape));
  if (schema instanceof z.ZodArray) return schema.clone({ ...schema.def, element: input(schema.element as z.ZodType) });
  if (schema instanceof z.ZodOptional) return withInputsInside(schema.unwrap() as z.ZodType).optional();
  if (schema instanceof z.ZodDefault)
    return withInputsInside(schema.unwrap() as z.ZodType).default(schema.def.defaultValue);
  return schema;
}

/** An argument that may be an output, or hold outputs in its lists and fields. */
export function input<Schema extends z.ZodType>(schema: Schema): Inputs<{ one: Schema }>["one"] {
  const pending = z.symbol({ error: NOT_PENDING }).transform(() => new Later(schema));
  return z.union([pending, withInputsInside(schema)]) as z.ZodType as Inputs<{ one: Schema }>["one"];
}

/** Fields of which each is an `input`. */
export function inputs<Shape extends Record<string, z.ZodType>>(shape: Shape): Inputs<Shape> {
  return Object.fromEntries(Object.entries(shape).map(([key, schema]) => [key, input(schema)])) as Inputs<Shape>;
}

/** What a schema gives for a host or a bastion. Steps know a host by its object, so components must share one copy. */
export class Shared {
  constructor(
    readonly fields: object,
    readonly copies: WeakMap<object, object>,
  ) {}
}

export function shared<Args>(shape: Record<keyof Args, z.ZodType>, expected: string): z.ZodType<Args> {
  const copies = new WeakMap<object, object>();
  const error: z.core.$ZodErrorMap = ({ code, input }) =>
    code === "invalid_type" && input !== undefined ? `expected ${expected}.` : undefined;
  return z.strictObject(shape, { error }).transform((fields) => new Shared(fields, copies) as Args);
}

/** Text in which `check` finds nothing wrong. */
export function refusing(check: (text: string) => { message: string }[]) {
  return z.string().superRefine((text, context) => {
    for (const { message } of check(text)) context.addIssue({ code: "custom", message });
  });
}

export const issuesOf = (field: z.ZodType, text: string) =>
  field.safeParse(text, { error: wording }).error?.issues ?? [];

/** A field of the stack file, and text like `pattern` too: what works in a program although a stack has no use for it. */
export function orLike(field: z.ZodType<string | undefined>, pattern: RegExp) {
  return refusing((text) => (pattern.test(text) ? [] : issuesOf(field, text)));
}

/** What a schema gives for a value that is kept, with a warning. */
export class Tolerated {
  constructor(
    readonly value: string,
    readonly message: string,
  ) {}
}

/** Like `orLike`, but with the field's refusal as a warning: for what is unwise, and may be in a program that runs. */
export function tolerating(field: z.ZodType<string | undefined>, pattern: RegExp): z.ZodType<string> {
  return orLike(field, pattern).transform((text) => {
    const [issue] = issuesOf(field, text);
    return issue ? (new Tolerated(text, issue.message) as unknown as string) : text;
  });
}
