import { defineStep } from "../../host/descriptor";

export const floatingStep = defineStep("endpoint/floating.sh", {
  values: { ADDRESS: String, ENDPOINT: String, CONFIG: String, UNIT_TEXT: String },
  programs: { WRITER_PROGRAM: "resources/endpoint/writer.sh" },
  removable: true,
});

export const balancerStep = defineStep("endpoint/balancer.sh", {
  values: { ADDRESS: String, CHECK_PORT: Number, NOTICE_SECONDS: Number, ELECTOR_UNIT: String, CHECK_UNIT: String },
  programs: { WRITER: "resources/endpoint/balancer-writer.sh" },
  removable: true,
});
