import { z } from "zod";
import { readArguments } from "../../../components/core/issues";

test("a component's unknown argument is compared with its own keys", () => {
  const schema = z.strictObject({ filters: z.strictObject({ tables: z.array(z.string()) }).partial() });
  expect(() => readArguments(schema, { filters: { tabels: [] } }, "r1")).toThrow(
    "r1.filters.tabels: unknown key. Did you mean tables?",
  );
});
