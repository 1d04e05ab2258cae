import { shellQuote } from "./quote";

/** Advice names the stack as `<stack>`, because most code cannot know it. This puts the name in where text is shown. */
export function withStackName(text: string, stack: string | undefined): string {
  return stack ? text.replaceAll("<stack>", () => shellQuote(stack)) : text;
}

/** Pulumi takes only a name, where galerakit's commands also take a file. */
export function withPulumiStack(text: string, name: string): string {
  return text.replace(/`pulumi up( --stack <stack>)?`/g, () => `\`pulumi up --stack ${shellQuote(name)}\``);
}

/** Puts the name into the message of an error that `work` throws. */
export async function namingStack<T>(stack: string | undefined, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof Error) error.message = withStackName(error.message, stack);
    throw error;
  }
}
