//! A computation that stops to ask for something, and goes on when it has the answer.
//!
//! A worker of the page cannot wait for another one: that takes shared memory, and so special headers from the host. It
//! has to return, and be called again. An `async` function keeps its place meanwhile, and needs no runtime for that.

use std::cell::Cell;
use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::rc::Rc;
use std::task::{Context, Poll, Waker};

/// What a computation asks through. It may await nothing else.
pub struct Asker<Question, Answer> {
    question: Cell<Option<Question>>,
    answer: Cell<Option<Answer>>,
}

impl<Question, Answer> Asker<Question, Answer> {
    pub async fn ask(&self, question: Question) -> Answer {
        self.question.set(Some(question));
        poll_fn(|_| self.answer.take().map_or(Poll::Pending, Poll::Ready)).await
    }
}

/// A computation that waits for an answer.
pub struct Paused<Question, Answer, End> {
    asker: Rc<Asker<Question, Answer>>,
    rest: Pin<Box<dyn Future<Output = End>>>,
}

/// Where a computation has got to.
pub enum Halt<Question, Answer, End> {
    Asks(Question, Paused<Question, Answer, End>),
    Ends(End),
}

fn poll<End>(work: Pin<&mut (impl Future<Output = End> + ?Sized)>) -> Poll<End> {
    work.poll(&mut Context::from_waker(Waker::noop()))
}

/// Runs `work` up to its first question.
pub fn start<Question: 'static, Answer: 'static, End>(
    work: impl AsyncFnOnce(&Asker<Question, Answer>) -> End + 'static,
) -> Halt<Question, Answer, End> {
    let asker = Rc::new(Asker { question: Cell::new(None), answer: Cell::new(None) });
    Paused { asker: asker.clone(), rest: Box::pin(async move { work(&asker).await }) }.run()
}

/// Runs work that has nobody to ask.
pub fn to_the_end<End>(work: impl Future<Output = End>) -> End {
    let Poll::Ready(end) = poll(pin!(work)) else { unreachable!("only an `Asker` stops a computation") };
    end
}

impl<Question, Answer, End> Paused<Question, Answer, End> {
    pub fn resume(self, answer: Answer) -> Halt<Question, Answer, End> {
        self.asker.answer.set(Some(answer));
        self.run()
    }

    fn run(mut self) -> Halt<Question, Answer, End> {
        match (poll(self.rest.as_mut()), self.asker.question.take()) {
            (Poll::Ready(end), _) => Halt::Ends(end),
            (Poll::Pending, Some(question)) => Halt::Asks(question, self),
            (Poll::Pending, None) => unreachable!("only an `Asker` stops a computation"),
        }
    }
}
