import '../styles/global.scss';

export default function Layout({ children }) {
  return (
    <>
      <h1>Title</h1>
      {children}
    </>
  );
}
