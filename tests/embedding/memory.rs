//! A tiny file that claims billions of documents must not make a query allocate for them all.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use gapdex::exchange::{Import, ImportFormat};
use gapdex::{BuildOptions, Index, MAX_ID};

thread_local! {
    /// The bytes that this thread holds, and the most that it has held.
    static HELD: Cell<(isize, isize)> = const { Cell::new((0, 0)) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn count(change: isize) {
    let (now, most) = HELD.get();
    HELD.set((now + change, most.max(now + change)));
}

// SAFETY: both methods pass their arguments on to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        // SAFETY: the caller's promises are the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        // SAFETY: the caller's promises are the same.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[test]
fn queries_on_billions_of_empty_documents_take_little_memory() {
    let dir = tempfile::tempdir().unwrap();
    let (input, path) = (dir.path().join("lists"), dir.path().join("index"));
    let lists: String = (0..40).map(|i| format!("t{i}: {i} {}\n", MAX_ID / 8 - i)).collect();
    std::fs::write(&input, lists).unwrap();
    BuildOptions::new().import(&Import::new(ImportFormat::Lists, [input]), &path).unwrap();
    let index = Index::open(path).unwrap().with_threads(1);

    HELD.set((0, 0));
    let others = index.query("NOT t*").unwrap().to_bitmap().unwrap();
    assert_eq!(others.len(), u64::from(index.document_count()) - 80);
    // A bit for each document would be 64 MiB.
    assert!(HELD.get().1 < 4 << 20, "{:?}", HELD.get());
}
