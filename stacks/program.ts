import { deployStack } from "../components/program";

export const outputs = deployStack();
