using System.Runtime.CompilerServices;

namespace Specialized.Operators;

/// <summary>Each activation's mathematics. Every interval and line here holds over the reals, its own rounding included.</summary>
internal static class ActivationRules
{
    public static double Value(this Activation activation, double z) =>
        activation.IsPiecewiseLinear ? Rectifier.Value(activation.Leak, z) : SCurve.Of(activation).Value(z);

    public static double Derivative(this Activation activation, double z) =>
        activation.IsPiecewiseLinear ? (z > 0 ? 1 : activation.Leak) : SCurve.Of(activation).Derivative(z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Interval Values(this Activation activation, double lower, double upper) =>
        activation.IsPiecewiseLinear ? Rectifier.Values(activation.Leak, lower, upper) : SCurve.Of(activation).Values(lower, upper);

    public static Interval Derivatives(this Activation activation, double lower, double upper) =>
        activation.IsPiecewiseLinear ? Rectifier.Derivatives(activation.Leak, lower, upper) : SCurve.Of(activation).Derivatives(lower, upper);

    /// <summary>Lines below and above the activation, with slopes from 0 to 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Relaxation Relax(this Activation activation, double lower, double upper, LowerSlope rule) =>
        activation.IsPiecewiseLinear ? Rectifier.Relax(activation.Leak, lower, upper, rule) : SCurve.Of(activation).Relax(lower, upper, rule);

    /// <summary>Bounds on Value(z) − slope·z for z in the interval, for any slope.</summary>
    public static Interval Intercepts(this Activation activation, double slope, double lower, double upper) => activation.IsPiecewiseLinear
        ? Rectifier.Intercepts(activation.Leak, slope, lower, upper)
        : SCurve.Of(activation).Intercepts(slope, lower, upper);

    /// <summary>The activation may bend on the interval, so that relaxing it loses something.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsUndetermined(this Activation activation, double lower, double upper) =>
        activation.IsRectifier ? !(lower >= 0 | upper <= 0) : !activation.IsIdentity;
}
