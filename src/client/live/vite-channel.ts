/** The part of Vite's `import.meta.hot` that the live client uses. */
export interface HotChannel {
  send(event: string, message: unknown): void;
  on<Message>(event: string, listener: (message: Message) => void): void;
}
