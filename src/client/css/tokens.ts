/** Comments, escapes, strings and bare URLs, in which punctuation means nothing; and punctuation. */
export const TOKENS =
  /\/\*[^]*?\*\/|\\.|(["'])(?:\\[^]|[^\\\n])*?\1|(?<=url\(\s*)(?:\\.|[^\s"')])+|@[\w-]+|[{};]/gi;
