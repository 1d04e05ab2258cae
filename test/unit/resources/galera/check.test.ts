import { checkNames } from "../../../../components/resources/galera/check";

test("a component's hosts need a name each", () => {
  expect(checkNames("shop", ["db1", "db2", "db3"])).toEqual([]);
  expect(checkNames("shop", ["db1", "db2", "db2", "db2"])).toEqual([
    { key: "cluster", message: expect.stringContaining("more than one host has the name db2") },
  ]);
  expect(checkNames("my shop", ["db1"])).toHaveLength(1);
});
