import { defineScript } from "../../host/descriptor";

export const sessionScript = defineScript("operations/verify/session.sh", { session: { values: { TOKEN: String } } });
