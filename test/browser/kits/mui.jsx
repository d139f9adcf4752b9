import createCache from '@emotion/cache';
import { CacheProvider } from '@emotion/react';
import {
  Button,
  Chip,
  createTheme,
  CssBaseline,
  Dialog,
  DialogTitle,
  Menu,
  MenuItem,
  Tab,
  Tabs,
  TextField,
  ThemeProvider,
  Tooltip,
  Typography,
} from '@mui/material';
import { useState } from 'react';
import { createRoot } from 'react-dom/client';

function App() {
  const [isOpen, setOpen] = useState(false);
  const [anchor, setAnchor] = useState(null);
  return (
    <>
      <CssBaseline />
      <Button onClick={(event) => setAnchor(event.currentTarget)}>Menu</Button>
      <Menu open={!!anchor} anchorEl={anchor} onClose={() => setAnchor(null)}>
        <MenuItem onClick={() => setAnchor(null)}>First item</MenuItem>
        <MenuItem>Second item</MenuItem>
      </Menu>
      <Tooltip title="A tip" placement="right">
        <Button variant="contained">Tooltip</Button>
      </Tooltip>
      <Button sx={{ ml: '7rem' }} onClick={() => setOpen(true)}>
        Dialog
      </Button>
      <Typography variant="h4" style={{ marginTop: '1.5rem' }}>
        Title
      </Typography>
      <Chip label="Chip" />
      <Tabs value={1}>
        <Tab label="A" />
        <Tab label="B" />
      </Tabs>
      <Dialog open={isOpen} onClose={() => setOpen(false)}>
        <DialogTitle>In the dialog</DialogTitle>
        <TextField label="Name" />
        <Button onClick={() => setOpen(false)}>Done</Button>
      </Dialog>
    </>
  );
}

export function render({ container, portal, head }) {
  const inPortal = { defaultProps: { container: portal } };
  const theme = createTheme({
    cssVariables: true,
    components: { MuiModal: inPortal, MuiPopover: inPortal, MuiPopper: inPortal },
  });
  createRoot(container).render(
    <CacheProvider value={createCache({ key: 'css', container: head })}>
      <ThemeProvider theme={theme}>
        <App />
      </ThemeProvider>
    </CacheProvider>,
  );
}
