import '../styles/global.scss';

export function Root({ children }) {
  return (
    <html lang="en">
      <head />
      <body>
        <h1>Title</h1>
        {children}
      </body>
    </html>
  );
}
