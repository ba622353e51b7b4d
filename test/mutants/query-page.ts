const [file, tests] = ['src/show/pages/server.ts', 'test/show/pages/server.test.ts']

export default [
  {
    name: 'the page takes any token',
    file,
    find: 'timingSafeEqual(given, wanted)',
    replace: 'true',
    test: [tests, 'with a wrong token'],
  },
  {
    name: 'the page answers any origin',
    file,
    find: 'origin !== undefined &&',
    replace: 'false &&',
    test: [tests, 'from another origin'],
  },
  {
    name: 'the page answers for any host',
    file,
    find: '!isLoopback(host)',
    replace: 'false',
    test: [tests, 'for another host'],
  },
]
