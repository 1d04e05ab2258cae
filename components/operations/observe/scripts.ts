import { defineScript } from "../../host/descriptor";
import { fact } from "../../host/facts";

/** When the binary logs were listed, and a line of "name bytes" for each. */
const listing = fact.section({ time: fact.number, file: fact.list });

export const measureScript = defineScript("operations/observe/measure.sh", {
  measure: {
    values: { FOREIGN: Boolean, SERVER_SOCKET: String, CLIENT_FILE: String, SAMPLE_SECONDS: Number },
    prints: {
      dataBytes: fact.number,
      largestTable: fact.text,
      largestTableBytes: fact.number,
      /** None if the server writes no binary logs. */
      oldestLogOpened: fact.orNone(fact.number),
      logs: listing,
      laterLogs: listing,
    },
  },
});
