/** Receives styleroots's messages. `console` is a valid logger. */
export interface Logger {
  info(message: string): void;
  warn(message: string): void;
  error(message: string): void;
}
