import { defineScript } from "../../host/descriptor";
import { fact } from "../../host/facts";

export const certificatesScript = defineScript("resources/tls/certificates.sh", {
  observe: {
    prints: { running: fact.flag, certificate: fact.text, bundle: fact.text, order: fact.orNone(fact.text) },
    timeoutSeconds: 120,
  },
  install_certificate: { values: { BUNDLE: String, CERTIFICATE: String, KEY: String, ORDER: String } },
});
