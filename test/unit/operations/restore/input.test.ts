import { parseObject } from "../../../../components/operations/restore/objects";
import { parsePoint } from "../../../../components/operations/restore/point";

test.each(["2027-03-04 14:05 UTC", "2027-03-04T14:05:00Z", "2027-03-04 15:05:00 +01:00", "2027-03-04t08:35:00-0530"])(
  "%s is one moment",
  (text) => {
    expect(parsePoint({ before: text })).toEqual({ kind: "time", before: "2027-03-04T14:05:00Z" });
    expect(parsePoint({ until: text })).toEqual({ kind: "time", before: "2027-03-04T14:05:01Z" });
  },
);

test.each([
  [{ until: "2027-03-04 14:05:00" }, "no time zone"],
  [{ until: "2027-02-30 14:05 UTC" }, "not a time that exists"],
  [{ until: "2027-03-14" }, "is not a GTID"],
  [{ until: "1-1-5,2-1-7" }, "is not a GTID"],
  [{ before: "" }, "is not a GTID"],
  [{ until: "1-1-5", before: "1-1-6" }, "cannot be combined"],
])("the point %j is refused", (flags, message) => expect(() => parsePoint(flags)).toThrow(message));

test("a table is named with its database", () => {
  expect(parseObject({ table: "shop.orders", as: "old" })).toEqual({
    database: "shop",
    table: "orders",
    destination: "old",
  });
  expect(parseObject({ database: "a.b", table: "c.d" })).toEqual({ database: "a.b", table: "c.d", destination: "a.b" });
});

test.each([
  [{ table: "orders" }, "database.table"],
  [{ table: "shop." }, "not a name"],
  [{ database: "" }, "not a name"],
  [{ database: "shop", as: "MySQL" }, "system database"],
  [{ as: "old" }, "needs --database"],
])("the object %j is refused", (flags, message) => expect(() => parseObject(flags)).toThrow(message));
