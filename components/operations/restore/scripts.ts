import { defineScript } from "../../host/descriptor";
import { fact } from "../../host/facts";

/** Tells a scratch instance from one that a later restore has put in its place. */
const SCRATCH = { TOKEN: String };

export const scratchScript = defineScript("operations/restore/sh/scratch.sh", {
  build_scratch: {
    values: {
      ...SCRATCH,
      ORIGIN: String,
      BACKUP_ID: String,
      USE_LOGICAL: Boolean,
      FETCH_BYTES: Number,
      POSITION: String,
      LOGS: Array,
      LOG_SUMS: Array,
      BEFORE_TIME: String,
      STOP_GTID: String,
      INCLUSIVE: Boolean,
    },
    prints: { gtid: fact.text, time: fact.text, socket: fact.text, version: fact.text },
  },
  discard_scratch: { values: SCRATCH, prints: { discarded: fact.optional(fact.flag) } },
});

export const searchScript = defineScript("operations/restore/sh/search.sh", {
  search_logs: { values: { LOGS: Array, TEXT: String, LIMIT: Number }, prints: { match: fact.list } },
});

export const objectsScript = defineScript("operations/restore/sh/objects.sh", {
  ask_scratch: { values: { ...SCRATCH, QUERY: String }, prints: "text" },
  export_object: {
    values: {
      ...SCRATCH,
      DATABASE: String,
      TABLE: String,
      TITLE: String,
      RENAMED: Boolean,
      QUERY: String,
      CONDITION: String,
      EVENT_QUERY: String,
      COLLATION_QUERY: String,
    },
    prints: { events: fact.text, collation: fact.text },
  },
  send_object: { values: SCRATCH },
  inspect_writer: { values: { QUERY: String }, prints: { exists: fact.oneOf("1", ""), readOnly: fact.number } },
  send_old_object: { values: { DESTINATION: String, TABLE: String, CONDITION: String } },
  keep_old_object: { values: { FILE_LABEL: String, TITLE: String }, prints: { file: fact.text } },
  load_object: { values: { PREPARE: String } },
});

export const handoverScript = defineScript("operations/restore/sh/handover.sh", {
  seal_scratch: { values: { ...SCRATCH, REPLICATION_USER: String }, prints: { events: fact.text, bytes: fact.number } },
  send_data: { values: SCRATCH },
});

export const nodeRestore = defineScript("operations/restore/sh/node.sh", {
  measure: { prints: { free: fact.number, used: fact.number, overhead: fact.number, series: fact.text } },
  receive: {},
  drop_received: {},
  fence_and_stop: {},
  clear_data: {
    values: { KEEP_OLD: Boolean },
    prints: { kept: fact.group({ aside: fact.text, logs: fact.optional(fact.text) }) },
  },
  install_data: {},
  begin_history: { values: { SEQUENCE: String, BACKUP_ID: String, POSITION: String } },
  lift_fence: {},
  unfence: {},
});
