import { defineScript } from "../../host/descriptor";

export const hostKeyScript = defineScript("resources/aws/host-key.sh", {
  log_in: {},
  install_key: { values: { PRIVATE_KEY: String, PUBLIC_KEY: String } },
});
