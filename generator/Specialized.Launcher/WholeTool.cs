using System.Runtime.InteropServices;

namespace Specialized.Launcher;

/// <summary>The managed tool, which the package keeps beside this program.</summary>
internal static partial class WholeTool
{
    private const string FileName = "Specialized.Host";

    /// <summary>
    /// Replaces this process, so that its number, its streams and its signals are the tool's. It returns only if that
    /// fails.
    /// </summary>
    public static int Become(string[] arguments)
    {
        var path = Path.Combine(AppContext.BaseDirectory, FileName);
        _ = Execute(path, [path, .. arguments, null]);
        Console.Error.WriteLine($"specialized: {path} cannot be started: {Marshal.GetLastPInvokeErrorMessage()}");
        return ExitStatus.InternalFailure;
    }

    [LibraryImport("libc", EntryPoint = "execv", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Execute(string path, string?[] arguments);
}
