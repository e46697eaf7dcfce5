//! Defines measurements that are taken on first use and then kept.

/// Defines a struct of memos, and for each row of `name(arguments) -> Value = how it is measured;` a method on the owner
/// that measures at most once for the same arguments. The owner holds the struct in the named field.
macro_rules! kept_measurements {
    ($(#[$about:meta])* $memos:ident in $owner:ident.$field:ident, |$inputs:ident| $(
        $(#[$doc:meta])* $name:ident($($argument:ident: $type:ty),*) -> $value:ty = $measure:expr;
    )+) => {
        $(#[$about])*
        #[derive(Default)]
        struct $memos { $($name: crate::support::memo::Memo<($($type,)*), $value>,)+ }

        impl $owner {$(
            $(#[$doc])*
            pub fn $name(&self, $($argument: $type),*) -> $value {
                let $inputs = &*self.inputs;
                let measure = || tracing::debug_span!("measure", name = stringify!($name)).in_scope(|| $measure);
                <$value>::clone(&self.$field.$name.get(($($argument,)*), measure))
            }
        )+}
    };
}
pub(super) use kept_measurements;
