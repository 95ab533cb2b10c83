/** Remembers the answers for recent texts, since a log says the same things again and again. Nobody may change an answer. */
export function memoize<Answer>(compute: (text: string) => Answer, capacity = 2000): (text: string) => Answer {
  const answers = new Map<string, Answer>();
  return (text) => {
    let answer = answers.get(text);
    if (answer !== undefined) return answer;
    if (answers.size >= capacity) answers.clear();
    answers.set(text, (answer = compute(text)));
    return answer;
  };
}
