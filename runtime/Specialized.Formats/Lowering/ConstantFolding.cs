namespace Specialized.Formats;

/// <summary>
/// Functions of constants, with a rigorous error. Where it has none to give, the function stays a layer.
/// </summary>
internal static class ConstantFolding
{
    // The platforms' elementary functions are good to one or two units in the last place.
    private const double LibraryError = 8 * Rounded.Ulp;

    private const double Float32Drift = 1e-6;

    private const int GreatestMultipliedPower = 64;

    public static Affine? TryApply(Activation activation, Affine x)
    {
        var values = new Rounded[x.Size];
        for (var index = 0; index < values.Length; index++)
        {
            if (TryApply(activation, x[index]) is not { } value)
            {
                return null;
            }

            values[index] = value;
        }

        return Affine.Constant(values.Length, index => values[index]);
    }

    public static Rounded? TryApply(Activation activation, Rounded x) => activation.Kind switch
    {
        ActivationKind.Relu => x.Upper <= 0 ? default : x with { Value = Math.Max(x.Value, 0) },
        ActivationKind.Sigmoid => x == 0 ? 0.5 : x.Lower < -700 ? null : 1 / (1 + Monotone(Math.Exp, -x)),
        ActivationKind.Tanh => x == 0 ? x : Monotone(Math.Tanh, x),
        "Exp" => x == 0 ? 1 : Monotone(Math.Exp, x),
        "Log" =>
            x == 1 ? 0 : Monotone(Math.Log, Positive(x, "it takes the logarithm of a number that is not positive")),
        "Sqrt" => x.SquareRoot(),
        "Reciprocal" => 1 / x,
        "Pow" => Power(x, activation.Parameter),
        "Sin" => x == 0 ? x : Near(Math.Sin(x.Value), x.Error),
        "Cos" => x == 0 ? 1 : Near(Math.Cos(x.Value), x.Error),
        "Atan" => x == 0 ? x : Monotone(Math.Atan, x),
        "Sign" => Stepped(value => Math.Sign(value), x),
        "Step" => Stepped(value => value > 0 ? 1 : 0, x),
        "Floor" => Stepped(Math.Floor, x),
        "Round" => Stepped(Math.Round, x / activation.Parameter),
        _ => null,
    };

    private static Rounded Power(Rounded x, double exponent)
    {
        if (exponent % 1 == 0 && Math.Abs(exponent) <= GreatestMultipliedPower)
        {
            var power = Enumerable.Repeat(x, (int)Math.Abs(exponent)).Aggregate(new Rounded(1), (a, b) => a * b);
            return exponent < 0 ? 1 / power : power;
        }

        if (exponent % 1 == 0 && x.Value < 0)
        {
            return Power(-x, exponent) * (exponent % 2 == 0 ? 1 : -1);
        }

        return x == 0 && exponent > 0
            ? x
            : Monotone(value => Math.Pow(value, exponent), Positive(x, "it takes a power that is not a real number"));
    }

    private static Rounded Positive(Rounded x, string cause) => x.Lower > 0 ? x : throw new LoweringException(cause);

    private static Rounded Near(double computed, double spread) =>
        new(computed, Rounded.Above(spread + Math.Abs(computed) * LibraryError));

    private static Rounded Monotone(Func<double, double> function, Rounded x)
    {
        var middle = function(x.Value);
        var spread = Math.Max(Math.Abs(function(x.Lower) - middle), Math.Abs(function(x.Upper) - middle));
        return Near(middle, spread * (1 + LibraryError));
    }

    // Run in float32, ⌊0.7·10⌋ is 7, and over the reals it is 6. Neither may become an index or an extent.
    private static Rounded? Stepped(Func<double, double> function, Rounded x)
    {
        var reach = (float)x.Value == x.Value ? x : x + new Rounded(0, Math.Abs(x.Value) * Float32Drift);
        return function(reach.Lower) == function(reach.Upper) ? new Rounded(function(x.Value) + 0.0) : null;
    }
}
