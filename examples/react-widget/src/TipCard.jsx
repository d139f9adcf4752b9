import '@mantine/core/styles.css';
import { Button, Group, Menu, Modal, Text, Title, Tooltip } from '@mantine/core';
import { useState } from 'react';
import classes from './TipCard.module.scss';

export function TipCard() {
  const [total, setTotal] = useState(0);
  const [isThanking, setThanking] = useState(false);
  const tip = (amount) => {
    setTotal(total + amount);
    setThanking(true);
  };

  return (
    <Group justify="space-between" p="md">
      <Tooltip label="All of it goes to the author">
        <Title order={2} size="h4">
          Tips: ${total}
        </Title>
      </Tooltip>
      <Menu>
        <Menu.Target>
          <Button className={classes.tip}>Leave a tip</Button>
        </Menu.Target>
        <Menu.Dropdown>
          {[1, 5, 20].map((amount) => (
            <Menu.Item key={amount} onClick={() => tip(amount)}>
              Give ${amount}
            </Menu.Item>
          ))}
        </Menu.Dropdown>
      </Menu>
      <Modal
        opened={isThanking}
        onClose={() => setThanking(false)}
        title="Thank you"
        lockScroll={false}
        centered
      >
        <Text>Readers have given ${total} so far.</Text>
      </Modal>
    </Group>
  );
}
