namespace Specialized.Operators;

/// <summary>A function's rules by its name, for code that has no topology at hand.</summary>
internal static class ActivationRules
{
    public static double Value(this Activation activation, double z) => Functions.For(activation).Value(z);

    public static Interval Values(this Activation activation, double lower, double upper) => Functions.For(activation).Range(new Interval(lower, upper));

    public static Interval Derivatives(this Activation activation, double lower, double upper) =>
        Functions.For(activation).Derivatives(new Interval(lower, upper)).First;

    public static Relaxation Relax(this Activation activation, double lower, double upper, LowerSlope rule) =>
        Functions.For(activation).Relax(new Interval(lower, upper), rule);

    public static Interval Intercepts(this Activation activation, double slope, double lower, double upper) => new(
        Functions.For(activation).Intercept(Side.Below, new Interval(lower, upper), slope),
        Functions.For(activation).Intercept(Side.Above, new Interval(lower, upper), slope));

    public static bool IsUndetermined(this Activation activation, double lower, double upper) => Functions.For(activation).IsUnstable(lower, upper);
}
