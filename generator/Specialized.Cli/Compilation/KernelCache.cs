using System.Buffers.Binary;

namespace Specialized.Cli.Compilation;

/// <summary>
/// Compiled kernels on disk. An entry is a checksum, the whole key and the assembly; one that does not match counts as absent.
/// The cache only saves time, so a folder that cannot be read or written is no error.
/// </summary>
internal sealed class KernelCache(string folder)
{
    private const int ChecksumBytes = sizeof(ulong);

    /// <summary>The cache in $SPECIALIZED_CACHE, else in the user's cache folder; null for a user who has none.</summary>
    public static KernelCache? ForUser() =>
        Variable("SPECIALIZED_CACHE") is { } chosen ? new(chosen) : UserFolder() is { } user ? new(Path.Combine(user, "specialized")) : null;

    public byte[]? Read(KernelKey key)
    {
        try
        {
            var entry = File.Exists(PathOf(key)) ? File.ReadAllBytes(PathOf(key)) : [];
            var isIntact = entry.Length > ChecksumBytes + key.Bytes.Length
                && entry.AsSpan(ChecksumBytes).StartsWith(key.Bytes)
                && BinaryPrimitives.ReadUInt64LittleEndian(entry) == KernelKey.Checksum(entry.AsSpan(ChecksumBytes));
            return isIntact ? entry[(ChecksumBytes + key.Bytes.Length)..] : null;
        }
        catch (Exception error) when (IsFileError(error))
        {
            return null;
        }
    }

    public void Write(KernelKey key, byte[] image)
    {
        byte[] entry = [.. new byte[ChecksumBytes], .. key.Bytes, .. image];
        BinaryPrimitives.WriteUInt64LittleEndian(entry, KernelKey.Checksum(entry.AsSpan(ChecksumBytes)));
        var draft = $"{PathOf(key)}.{Guid.NewGuid():N}.tmp";
        try
        {
            Directory.CreateDirectory(folder);
            try
            {
                File.WriteAllBytes(draft, entry);
                File.Move(draft, PathOf(key), overwrite: true);
            }
            finally
            {
                File.Delete(draft);
            }
        }
        catch (Exception error) when (IsFileError(error))
        {
            // The next run compiles again.
        }
    }

    private static string? UserFolder()
    {
        if (OperatingSystem.IsWindows())
        {
            return Variable("LOCALAPPDATA");
        }

        var home = Variable("HOME");
        return Variable("XDG_CACHE_HOME") ?? (home is null ? null : Path.Combine(home, OperatingSystem.IsMacOS() ? "Library/Caches" : ".cache"));
    }

    private static string? Variable(string name) => Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;

    private static bool IsFileError(Exception error) => error is IOException or UnauthorizedAccessException or ArgumentException or NotSupportedException;

    private string PathOf(KernelKey key) => Path.Combine(folder, $"{key.Hash:x16}.kernels");
}
