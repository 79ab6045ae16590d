using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Lanes = Specialized.Numerics.Block<double>;

namespace Specialized.Numerics;

/// <summary>Elementary functions of each lane, within a few units in the last place.</summary>
internal static class BlockMath
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    [MethodImpl(Inline)]
    public static Lanes Exp(Lanes z) => new(Vector512.Exp(z.All));

    [MethodImpl(Inline)]
    public static Lanes Log(Lanes z) => new(Vector512.Log(z.All));

    [MethodImpl(Inline)]
    public static Lanes Sin(Lanes z) => new(Vector512.Sin(z.All));

    [MethodImpl(Inline)]
    public static Lanes Cos(Lanes z) => new(Vector512.Cos(z.All));

    [MethodImpl(Inline)]
    public static Lanes Logistic(Lanes z) => 1 / (Exp(-z) + 1);

    [MethodImpl(Inline)]
    public static double Logistic(double z) => 1 / (1 + Math.Exp(-z));

    [MethodImpl(Inline)]
    public static Lanes CopySign(Lanes magnitude, Lanes sign) => new(Vector512.CopySign(magnitude.All, sign.All));

    /// <summary>For a function that has no form in SIMD.</summary>
    public static Lanes EachLane(Lanes z, Func<double, double> function)
    {
        foreach (ref var lane in z.AsSpan())
        {
            lane = function(lane);
        }

        return z;
    }
}
