import '@mantine/core/styles.css';
import {
  Badge,
  Button,
  Code,
  MantineProvider,
  Menu,
  Modal,
  Tabs,
  TextInput,
  Title,
  Tooltip,
} from '@mantine/core';
import { useState } from 'react';
import { createRoot } from 'react-dom/client';

function App() {
  const [isOpen, setOpen] = useState(false);
  return (
    <>
      <Menu position="bottom-start">
        <Menu.Target>
          <Button>Menu</Button>
        </Menu.Target>
        <Menu.Dropdown>
          <Menu.Item>First item</Menu.Item>
          <Menu.Item>Second item</Menu.Item>
        </Menu.Dropdown>
      </Menu>
      <Tooltip label="A tip" position="right">
        <Button ml={20}>Tooltip</Button>
      </Tooltip>
      <Button ml={{ base: 100, sm: 120 }} onClick={() => setOpen(true)}>
        Dialog
      </Button>
      <Title mt="md">Title</Title>
      <Badge w={140}>Badge</Badge> <Code>code</Code>
      <Tabs defaultValue="a">
        <Tabs.List>
          <Tabs.Tab value="a">A</Tabs.Tab>
          <Tabs.Tab value="b">B</Tabs.Tab>
        </Tabs.List>
      </Tabs>
      <Modal opened={isOpen} onClose={() => setOpen(false)} title="In the dialog">
        <TextInput label="Name" />
        <Button onClick={() => setOpen(false)}>Done</Button>
      </Modal>
    </>
  );
}

export function render({ container, portal, html }) {
  const theme = { components: { Portal: { defaultProps: { target: portal } } } };
  createRoot(container).render(
    <MantineProvider theme={theme} getRootElement={() => html}>
      <App />
    </MantineProvider>,
  );
}
