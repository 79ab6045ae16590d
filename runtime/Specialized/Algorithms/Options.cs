using System.Numerics;
using System.Runtime.CompilerServices;

namespace Specialized.Algorithms;

internal static class Options
{
    public static T Positive<T>(T value, [CallerMemberName] string name = "")
        where T : INumber<T> =>
        value > T.Zero && T.IsFinite(value)
            ? value
            : throw new ArgumentOutOfRangeException(name, value, "It must be a finite number above zero.");

    public static T Defined<T>(T value, [CallerMemberName] string name = "")
        where T : struct, Enum =>
        Enum.IsDefined(value) ? value : throw new ArgumentOutOfRangeException(name, value, "It is not one of the named values.");
}
