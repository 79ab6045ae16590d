namespace Specialized.Formats;

/// <summary>The functions that lowering builds others from, and what it needs to know of them.</summary>
internal static class Kinds
{
    public static Activation Exp => new("Exp");

    public static Activation Log => new("Log");

    public static Activation Reciprocal => new("Reciprocal");

    public static Activation Silu => new("Silu");

    public static Activation Sign => new("Sign");

    public static Activation Floor => new("Floor");

    /// <summary>1 where z > 0, else 0.</summary>
    public static Activation Step => new("Step");

    /// <summary>Of an argument that cannot be negative, rounding slack below zero is no domain error.</summary>
    public static Activation Sqrt(bool ofNonNegative) => new("Sqrt", ofNonNegative ? 1 : 0);

    public static Activation Pow(double exponent) => new("Pow", exponent);

    public static Activation Elu(double alpha) => new("Elu", alpha);

    /// <summary>z / step, rounded half to even.</summary>
    public static Activation Round(double step) => new("Round", step);

    /// <summary>Whether some real argument is outside the function's domain.</summary>
    public static bool IsPartial(this Activation activation) => activation switch
    {
        { Kind: "Log" or "Reciprocal" } or { Kind: "Sqrt", Parameter: 0 } => true,
        { Kind: "Pow", Parameter: var exponent } => exponent < 0 || exponent % 1 != 0,
        _ => false,
    };

    public static bool IsNeverNegative(this Activation activation) =>
        activation.Kind is ActivationKind.Relu or ActivationKind.Sigmoid or "Exp" or "Sqrt" or "Step"
        || (activation.Kind == "Pow" && activation.Parameter % 2 == 0);

    /// <summary>Whether arguments that are not negative give values that are not.</summary>
    public static bool KeepsNonNegative(this Activation activation) =>
        activation.Kind is ActivationKind.Identity or ActivationKind.Product or "Pow" or "Reciprocal";
}
