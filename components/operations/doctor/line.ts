// One line of an error log, in any of the layouts that servers have used.

export interface LogLine {
  /** `2026-01-31 09:05:00`, on the server's own clock. */
  time?: string;
  level?: string;
  message: string;
}

// 2026-01-31  9:05:00 and 2026-01-31T09:05:00.123Z; 260131  9:05:00 is the old form, which crashes still use.
const TIME = /(?<!\d)(?:(\d{4})-(\d\d)-(\d\d)|(\d\d)(\d\d)(\d\d))(?:T| {1,2})(\d\d?):(\d\d):(\d\d)/;
const LEVEL = /\[(Note|Warning|ERROR|System)\] (?:\[MY-\d+\] \[\w+\] )?/;
/** The journal, syslog and container tools put their own fields before the server's. */
const PREFIX_LENGTH = 200;

/** The state transfer's script writes to the same log, with the time last. */
const TRANSFER = /WSREP_SST: \[(\w+)\] (.*) \((\d{4})(\d\d)(\d\d) ([\d:]{8})[.\d]*\)\s*$/;

export function parseLine(raw: string): LogLine {
  // A log that was pasted through a ticket or a web page has their spaces and quotes.
  const text = raw.replace(/[\u00a0\u2018\u2019]/g, (character) => (character === "\u00a0" ? " " : "'"));
  const transfer = TRANSFER.exec(text);
  if (transfer) {
    const [, level, message, year, month, day, clock] = transfer;
    const time = `${year}-${month}-${day} ${clock}`;
    return level === "ERROR"
      ? { time, level, message: `WSREP: SST failed: ${message}` }
      : { time, level: "Note", message: "" };
  }
  const head = text.slice(0, PREFIX_LENGTH);
  const level = LEVEL.exec(head);
  const stamp = TIME.exec(level ? head.slice(0, level.index) : head.slice(0, 24));
  const message = level
    ? text.slice(level.index + level[0].length)
    : text.slice(stamp ? stamp.index + stamp[0].length : 0).trimStart();
  if (!stamp) return { level: level?.[1], message };
  const [, year, month, day, oldYear, oldMonth, oldDay, hour = "", minute, second] = stamp;
  const date = year ? `${year}-${month}-${day}` : `20${oldYear}-${oldMonth}-${oldDay}`;
  return { time: `${date} ${hour.padStart(2, "0")}:${minute}:${second}`, level: level?.[1], message };
}
