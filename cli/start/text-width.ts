/** The bundle's `string-width`, with which yargs lays out help. That is plain text, and the real one loads Unicode's tables at every start. */
export default (text: string): number => text.length;
