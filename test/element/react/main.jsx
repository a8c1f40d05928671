import 'passport-arcotid/element';
import 'passport-arcotid/element.css';
import { StrictMode, useEffect, useState } from 'react';
import { createRoot } from 'react-dom/client';
import german from './german.json';

function App() {
  const [user, setUser] = useState();
  // Renders again and again, each time with a new `texts`, while the customer types.
  const [, setTicks] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => setTicks((ticks) => ticks + 1), 50);
    return () => clearInterval(timer);
  }, []);
  function welcome(event) {
    event.preventDefault();
    setUser(event.detail.user);
  }
  if (user) return <h1>Willkommen, {user.userName}</h1>;
  return (
    <arcotid-login
      login-url="/login"
      roaming-url="/arcotid"
      recovery-url="/recover"
      codes
      texts={{ ...german }}
      onarcotid-login={welcome}
    />
  );
}

createRoot(document.getElementById('app')).render(
  <StrictMode>
    <App />
  </StrictMode>,
);
