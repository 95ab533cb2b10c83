export const Component = () => <p>Help</p>;
