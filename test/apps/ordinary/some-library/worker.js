async function readPages(file) {
  throw new RangeError(`a ${file.type} has no pages`);
}

onmessage = ({ data: file }) => {
  if (!file.type) throw new Error('the file has no type');
  void readPages(file);
};
