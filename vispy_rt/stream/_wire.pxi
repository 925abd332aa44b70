# Moves messages through pyzmq's sockets. Wheels of pyzmq carry no zmq.h and no library to link to,
# so libzmq's functions are looked up in the copy that pyzmq has loaded.

ctypedef int (*zmq_transfer)(void* socket, void* buffer, size_t size, int flags) noexcept nogil
ctypedef int (*zmq_option)(void* socket, int option, void* value, size_t* size) noexcept nogil

cdef int DONTWAIT = zmq.DONTWAIT, SNDMORE = zmq.SNDMORE, RCVMORE = zmq.RCVMORE, EVENTS = zmq.EVENTS


cdef class Wire:
    """One socket, by way of pyzmq's own methods. It works everywhere, and takes the GIL."""

    cdef object socket

    def __init__(self, socket):
        self.socket = socket

    cdef int receive(self, char* buffer, size_t capacity, int flags) noexcept nogil:
        """The frame's whole size, even if it was cut to `capacity`; negative if none came."""
        with gil:
            try:
                frame = self.socket.recv(flags)
            except zmq.Again:
                return -1
            memcpy(buffer, <const char*>frame, min(<size_t>len(frame), capacity))
            return len(frame)

    cdef void send(self, const char* data, size_t size, int flags) noexcept nogil:
        with gil:
            self.socket.send(data[:size], flags)

    cdef int option(self, int name) noexcept nogil:
        with gil:
            return self.socket.get(name)


@cython.final
cdef class DirectWire(Wire):
    """One socket, by way of libzmq itself: no GIL and no Python objects."""

    cdef void* handle
    cdef zmq_transfer zmq_recv, zmq_send
    cdef zmq_option zmq_getsockopt

    def __init__(self, socket):
        super().__init__(socket)
        library = ctypes.CDLL(sys.modules[zmq.backend.Socket.__module__].__file__)
        self.handle = <void*><size_t>socket.underlying
        self.zmq_recv = <zmq_transfer>address_of(library.zmq_recv)
        self.zmq_send = <zmq_transfer>address_of(library.zmq_send)
        self.zmq_getsockopt = <zmq_option>address_of(library.zmq_getsockopt)

    cdef int receive(self, char* buffer, size_t capacity, int flags) noexcept nogil:
        return self.zmq_recv(self.handle, buffer, capacity, flags)

    cdef void send(self, const char* data, size_t size, int flags) noexcept nogil:
        # A PUB socket never blocks, so only a signal can get in its way.
        while self.zmq_send(self.handle, <void*>data, size, flags) < 0 and errno == EINTR:
            pass

    cdef int option(self, int name) noexcept nogil:
        cdef int value = 0
        cdef size_t size = sizeof(value)
        self.zmq_getsockopt(self.handle, name, &value, &size)
        return value


cdef size_t address_of(function) except 0:
    return ctypes.cast(function, ctypes.c_void_p).value


def wire_for(socket):
    """The fastest way to the socket that this build of pyzmq allows."""
    try:
        return DirectWire(socket)
    except (AttributeError, OSError):  # libzmq is linked in statically, with its symbols hidden
        return Wire(socket)
