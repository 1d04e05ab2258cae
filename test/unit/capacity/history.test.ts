import { parseHistory } from "../../../components/capacity/history";
import { formatDate } from "../../../components/core/dates";
import { appendSample } from "../../../components/operations/observe/append";

const read = (file, hints = {}) =>
  parseHistory(Buffer.from(file), "h.csv", hints).samples.map(({ time, bytes }) => `${formatDate(time)} ${bytes}`);

const CLEAN = "date,size\n2026-03-04,936 MB\n2026-03-18,1177 MB\n2026-04-01,1.5 GB\n";
const EXPECTED = ["2026-03-04 936000000", "2026-03-18 1177000000", "2026-04-01 1500000000"];
const utf16 = (text) => Buffer.from(text, "utf16le");

const FORMS = {
  clean: CLEAN,
  "a byte-order mark and CRLF": `\ufeff${CLEAN.replaceAll("\n", "\r\n")}`,
  "UTF-16 with tabs": utf16(`\ufeff${CLEAN.replaceAll(",", "\t")}`),
  "UTF-16BE without a mark": utf16(CLEAN).swap16(),
  "a code page": Buffer.from("Datum;Größe (MB)\n04.03.2026;936\n18.03.2026;1\xa0177\n01.04.2026;1500,0", "latin1"),
  "no header": CLEAN.replace("date,size\n", ""),
  "a title, empty rows and a total": `Sizes, 2026\nExported,2026-05-01\n,\n\n${CLEAN.toUpperCase()}\n,\nTotal,3613 MB`,
  "unsorted rows, swapped and extra columns":
    'note,Size_Bytes,id,Date\n"a, b\nc",1500000000,3,2026-04-01\n,936000000,1,2026-03-04\n,1177000000,2,2026-03-18',
  "decimal commas": "sep=;\ndate;size\n04/03/2026;936 MB\n18/03/2026;1,177 GB\n01/04/2026;1,5 GB",
  "grouped thousands": 'date,size\n3/4/26,936 MB\n3/18/26,"1,177 MB"\n4/1/26,1.5 GB',
  "thousands shown only by the other sizes": "date;MB\n20260304;936\n20260318;1.177\n20260401;1.500",
  "a unit column": 'day,size,unit\n4 Mar 2026,936,mb\n"March 18th, 2026",1177,MB\n01-Apr-26,1.5,GB',
  "times and serial numbers": "date,size\n2026-03-05T01:00+02:00,936 MB\n46099,1177 MB\n1775001600,1.5 GB",
  "a row of units": "DATE,DBSIZE\n,(MB)\n2026-03-04,936\n2026-03-18,1177\n2026-04-01,1500",
  "a unit joined to its heading": "date,sizemb\n2026-03-04,936\n2026-03-18,1177\n2026-04-01,1500",
  "a repeated day": `${CLEAN}2026-03-18,1100 MB\n`,
};

test.each(Object.entries(FORMS))("reads %s", (_, file) => {
  expect(read(file)).toEqual(EXPECTED);
});

test.each(Object.entries(FORMS))("appends to %s, and keeps what is there", (_, file) => {
  const sample = { time: Date.UTC(2026, 4, 2) / 1000, bytes: 1_623_000_000 };
  const appended = appendSample(Buffer.from(file), sample, "h.csv");
  expect(read(appended)).toEqual([...EXPECTED, "2026-05-02 1623000000"]);
  expect(appended.subarray(0, Buffer.from(file).length)).toEqual(Buffer.from(file));
  expect(appendSample(appended, sample, "h.csv")).toEqual(appended);
});

test.each([
  ["date,size\n03/04/2026,1 GB\n03/05/2026,2 GB", /h.csv:2 .*2026-04-03 or 2026-03-04.*dateOrder/],
  ["date,size\n13/04/2026,1 GB\n04/14/2026,2 GB\n05/06/2026,2 GB", /h.csv:4 .*both 13\/04\/2026 and 04\/14/],
  ['date,size\n2026-01-01,"1,177 MB"\n2026-02-01,"1,277 MB"', /h.csv:2 .*1177 or 1.177.*decimalMark/],
  ["date,size (MB)\n2026-01-01,900\n2026-02-01,1,177", /h.csv:3 .*more cells/],
  ["date,size\n2026-01-01,900", /h.csv:2 .*no unit/],
  ["date,size\n2026-01-01,9 MB\n2026-01-02,-9 MB", /h.csv:3 .*negative/],
  ["date,size\n2026-02-30,9 MB\n2026-03-02,9 MB", /h.csv:2 .*not a date/],
  ["2026-02-30,9 MB\n2026-03-02,9 MB", /h.csv:1 .*not a date/],
  ["date,size\n2026-01-01,9 MB\n2026-01-02,9 MiBs!", /h.csv:3 .*not a size/],
  ["date,data (MB),index (MB)\n2026-01-01,9,3", /unclear which column/],
  ["date,size\n", /no row/],
  ["\n".repeat(500_001), /limit of 500000 rows/],
])("refuses case %#", (file, message) => {
  expect(() => read(file)).toThrow(message);
});

test("the stack settles what the file cannot", () => {
  const file = 'date,size\n03/04/2026,"1,177 MB"';
  expect(read(file, { dateOrder: "month-first", databaseSize: 2e9 })).toEqual(["2026-03-04 1177000000"]);
  expect(read(file, { dateOrder: "day-first", decimalMark: "," })).toEqual(["2026-04-03 1177000"]);
});

test("a row without a size is left out, with a warning", () => {
  const { samples, warnings } = parseHistory(Buffer.from(`${CLEAN}2026-04-08,N/A`), "h.csv");
  expect(samples).toHaveLength(3);
  expect(warnings).toMatchObject([{ place: "h.csv:5" }]);
});
