namespace Tailsplit.Numerics;

/// <summary>The exactly rounded operations that all of the mathematics is built from.</summary>
/// <remarks>
/// Code written against this runs on one number or is compiled for vectors of any width, with the same bits every time.
/// A comparison gives a mask of all ones or all zeros; bitwise and integer operations see a double as its 64 bits.
/// </remarks>
internal interface ILane<T>
    where T : ILane<T>
{
    static abstract implicit operator T(double value);

    static abstract T operator +(T left, T right);

    static abstract T operator -(T left, T right);

    static abstract T operator *(T left, T right);

    static abstract T operator /(T left, T right);

    static abstract T operator &(T left, T right);

    static abstract T operator |(T left, T right);

    static abstract T operator ^(T left, T right);

    static abstract T operator ~(T bits);

    static abstract T operator <<(T bits, int count);

    static abstract T operator >>(T bits, int count);

    static abstract T Fma(T left, T right, T addend);

    static abstract T Sqrt(T value);

    static abstract T Floor(T value);

    /// <summary>The first if it is the higher, else the second, as when either is NaN.</summary>
    static abstract T Higher(T first, T second);

    static abstract T Lower(T first, T second);

    static abstract T Less(T left, T right);

    static abstract T LessOrEqual(T left, T right);

    static abstract T Equal(T left, T right);

    static abstract T Select(T mask, T whenSet, T whenClear);

    static abstract T IntegerAdd(T left, T right);

    static abstract T IntegerMultiply(T left, T right);
}
