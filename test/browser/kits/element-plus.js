import 'element-plus/dist/index.css';
import {
  ElAlert,
  ElButton,
  ElDialog,
  ElDropdown,
  ElDropdownItem,
  ElDropdownMenu,
  ElInput,
  ElSwitch,
  ElTag,
  ElTooltip,
} from 'element-plus';
import { createApp, h, ref } from 'vue';

export function render({ container, portal: appendTo }) {
  const isOpen = ref(false);
  const button = (text, onClick) => h(ElButton, { onClick, type: 'primary' }, () => text);
  const items = () => ['First item', 'Second item'].map((text) => h(ElDropdownItem, () => text));
  createApp(() => [
    h(
      ElDropdown,
      { appendTo, trigger: 'click', placement: 'bottom-start' },
      { default: () => button('Menu'), dropdown: () => h(ElDropdownMenu, items) },
    ),
    h(ElTooltip, { appendTo, content: 'A tip', placement: 'right' }, () => button('Tooltip')),
    h(
      'span',
      { style: 'margin-left: 7rem' },
      button('Dialog', () => (isOpen.value = true)),
    ),
    h(ElAlert, { title: 'Alert', type: 'success', showIcon: true }),
    h(ElTag, () => 'Tag'),
    h(ElSwitch),
    h(
      ElDialog,
      {
        appendTo,
        title: 'In the dialog',
        modelValue: isOpen.value,
        'onUpdate:modelValue': (value) => (isOpen.value = value),
      },
      () => [h(ElInput), h(ElButton, { onClick: () => (isOpen.value = false) }, () => 'Done')],
    ),
  ]).mount(container);
}
