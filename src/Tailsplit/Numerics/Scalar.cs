namespace Tailsplit.Numerics;

/// <summary>One lane, computed at once.</summary>
internal readonly record struct Scalar(double Value) : ILane<Scalar>
{
    /// <summary>Whether a mask is set.</summary>
    public bool IsSet => Bits != 0;

    private ulong Bits => BitConverter.DoubleToUInt64Bits(Value);

    public static implicit operator Scalar(double value) => new(value);

    public static Scalar operator +(Scalar left, Scalar right) => left.Value + right.Value;

    public static Scalar operator -(Scalar left, Scalar right) => left.Value - right.Value;

    public static Scalar operator *(Scalar left, Scalar right) => left.Value * right.Value;

    public static Scalar operator /(Scalar left, Scalar right) => left.Value / right.Value;

    public static Scalar operator &(Scalar left, Scalar right) => From(left.Bits & right.Bits);

    public static Scalar operator |(Scalar left, Scalar right) => From(left.Bits | right.Bits);

    public static Scalar operator ^(Scalar left, Scalar right) => From(left.Bits ^ right.Bits);

    public static Scalar operator ~(Scalar bits) => From(~bits.Bits);

    public static Scalar operator <<(Scalar bits, int count) => From(bits.Bits << count);

    public static Scalar operator >>(Scalar bits, int count) => From(bits.Bits >> count);

    public static Scalar Fma(Scalar left, Scalar right, Scalar addend) => Math.FusedMultiplyAdd(left.Value, right.Value, addend.Value);

    public static Scalar Sqrt(Scalar value) => Math.Sqrt(value.Value);

    public static Scalar Floor(Scalar value) => Math.Floor(value.Value);

    public static Scalar Higher(Scalar first, Scalar second) => first.Value > second.Value ? first : second;

    public static Scalar Lower(Scalar first, Scalar second) => first.Value < second.Value ? first : second;

    public static Scalar Less(Scalar left, Scalar right) => Mask(left.Value < right.Value);

    public static Scalar LessOrEqual(Scalar left, Scalar right) => Mask(left.Value <= right.Value);

    public static Scalar Equal(Scalar left, Scalar right) => Mask(left.Value == right.Value);

    public static Scalar Select(Scalar mask, Scalar whenSet, Scalar whenClear) => mask.Bits != 0 ? whenSet : whenClear;

    public static Scalar IntegerAdd(Scalar left, Scalar right) => From(left.Bits + right.Bits);

    public static Scalar IntegerMultiply(Scalar left, Scalar right) => From(left.Bits * right.Bits);

    public static Scalar Mask(bool holds) => From(holds ? ulong.MaxValue : 0);

    private static Scalar From(ulong bits) => BitConverter.UInt64BitsToDouble(bits);
}
