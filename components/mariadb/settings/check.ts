import type { Problem } from "../../core/errors";
import { checkSetting, type Server } from "./check-one";
import { checkTogether, type Remark, type Written } from "./check-together";
import type { Settings } from "./schema";

/** All that is wrong with, or risky about, one server's settings. */
export function checkSettings(settings: Settings, server: Server): Problem[] {
  const entries: Written[] = [];
  const remarks: Remark[] = [];
  for (const [written, value] of Object.entries(settings)) {
    const { entry, verdicts } = checkSetting(written, value, server);
    if (entry) entries.push({ ...entry, written });
    remarks.push(...verdicts.map((verdict) => ({ ...verdict, written })));
  }
  return [...remarks, ...checkTogether(entries, server)].map(({ written, ...verdict }) => ({
    key: `${server.key}.${written}`,
    ...verdict,
  }));
}
