//! Pickling for the classes that hold a value of the core.

/// The methods of a class that holds a value of the core, with `to_bytes` and pickling by it.
macro_rules! picklable {
    (impl $class:ident { $($methods:tt)* }) => {
        #[pymethods]
        impl $class {
            fn to_bytes(&self) -> Vec<u8> {
                mecrs_core::bytes::to_bytes(&self.0)
            }

            #[staticmethod]
            fn from_bytes(data: &[u8]) -> PyResult<Self> {
                mecrs_core::bytes::from_bytes(data).map(Self).map_err(crate::calls::exception)
            }

            fn __reduce__<'py>(this: &Bound<'py, Self>) -> PyResult<(Bound<'py, PyAny>, (Vec<u8>,))> {
                Ok((this.get_type().getattr("from_bytes")?, (this.get().to_bytes(),)))
            }

            $($methods)*
        }
    };
}

pub(crate) use picklable;
