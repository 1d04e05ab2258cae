import { shellQuote } from "../host/quote";

/** Advice names the stack as `<stack>`, because most code cannot know it. This puts the name in where text is shown. */
export function withStackName(text: string, stack: string | undefined): string {
  return stack ? text.replaceAll("<stack>", () => shellQuote(stack)) : text;
}

/** Does the same to the message of an error that `work` throws. */
export async function namingStack<T>(stack: string | undefined, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof Error) error.message = withStackName(error.message, stack);
    throw error;
  }
}
